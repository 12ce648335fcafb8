"""What has not been seen yet, averaged over a posterior."""
