"""The tuned CPU engine: blocks of contacts across SIMD lanes, chambers across threads."""
