"""Pure plots: a result in, a HoloViews object out."""
