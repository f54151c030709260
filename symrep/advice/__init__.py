"""From a maintenance record to a replacement age, by fitted laws and by NPI side by side."""
