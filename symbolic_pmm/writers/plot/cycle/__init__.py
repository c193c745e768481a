"""The life-cycle graph: its content, its layout, and Matplotlib, TikZ and DOT to draw it."""
