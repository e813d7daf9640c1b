"""What all the jobs that send mail share."""
