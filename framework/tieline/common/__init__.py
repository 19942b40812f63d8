"""What every layer uses: errors, the one writer of files, and values made fit to show."""
