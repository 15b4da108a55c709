"""Steps in machine code. `utils.jit` decides when these modules are used."""
