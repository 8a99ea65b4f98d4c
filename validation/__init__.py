"""What results are held against: continuum models, published data, comparisons and the report."""
