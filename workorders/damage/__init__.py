"""What earlier versions left wrong after a correction, for the Data quality page."""
