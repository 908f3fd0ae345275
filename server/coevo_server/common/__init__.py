"""What every other folder uses: settings, errors, logs and the size of the machine."""
