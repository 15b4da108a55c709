"""The words of a picture, and the typesetter that turns them into outlines."""
