"""What a view shows, as arrays and a legend. Nothing here needs OpenGL."""
