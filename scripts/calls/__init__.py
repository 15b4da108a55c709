"""What the commands do, as functions that take and return data. `rhombot` offers them."""
