"""Files in and out: data files, prior files, the bundled examples, and safe writing.

`reading.read` takes data through three steps, and each imports only from the steps before it:

1. `text`: bytes to rows of cells. A new file format or separator goes here.
2. `tables`: cells to named columns. A new kind of header, title or footer goes here.
   An agency's format is one module in `tables.stations`, and one line in `tables.stations.known`.
3. `schemes`: columns to a sample. A new --scheme is one module there, and one line in `schemes.readers.READERS`.
   A new layout of life data is one module in `schemes.layouts`, and one line in `schemes.layouts.known.LAYOUTS`.
   `schemes.several` parts a table by --group, --modes or --stress, and `schemes.extremes` reads maxima and minima.

`cautions` serves the third step. It guesses whether a sample may mislead, and never changes what is read.

Each sentence in a sample's `source` is a `Note`. docs/input.md lists the codes.
"""
