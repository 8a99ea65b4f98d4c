"""Looking at a run: in a window, a browser, a notebook, a picture or a movie. `viewer.View` does them all."""
