"""The edge network's Numba kernels, in the order of their spikes. Each takes a band of the image's rows.

    fields            the image correlated with the separable terms of the filters
    lookup            the spikes of `reduced` filter neurons, read from a table
    neurons           the three neuron models, stepped
    pooling           what the output neurons get from their own pixel's filters, and from the surround's
    reduced_outputs   `reduced` output neurons, stepped a strip of pixels at a time
    lateral           the sums over neighbouring pixels that make contours

Numba's cache watches only a kernel's own file, so no kernel calls one in another file. `trains` holds
the formats that pass between them; after changing it, delete this folder's __pycache__.
"""
