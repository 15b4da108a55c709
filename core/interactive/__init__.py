"""For people at a Python prompt: pictures in a notebook, and advice on wrong arguments."""
