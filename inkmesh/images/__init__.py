"""From an uploaded picture to rows of pieces, in that order: loading, binarisation, layout, segmentation."""
