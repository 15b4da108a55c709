"""The rules of the hybrid model, and the tables that let a run skip asking them."""
