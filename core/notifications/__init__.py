"""A notification is a row, written with the change that causes it. Its mail is sent later, by a job."""
