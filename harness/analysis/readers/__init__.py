"""Result files, ours and other tools', turned into the tidy table."""
