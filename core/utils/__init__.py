"""What every part needs: errors, limits, safe writing of files, and the version."""
