"""Sample sites, loaded through the same services as real ones. `data/CREDITS.md` names the sources."""
