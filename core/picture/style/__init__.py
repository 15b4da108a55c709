"""The colours, shade and see-through shapes of a picture's tiles."""
