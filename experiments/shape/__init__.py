"""The shape memory on MPEG-7 and COIL-20, and its speed."""
