"""What has happened and what is planned, as one list of trips that the checker can judge."""
