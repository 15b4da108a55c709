"""From where a picture is seen, how it is framed, and what that hides."""
