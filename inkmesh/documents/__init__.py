"""PDF and SVG: finding the pen's paths on a page, and writing searchable PDFs. It runs in a child process."""
