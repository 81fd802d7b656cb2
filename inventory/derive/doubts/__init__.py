"""What casts doubt on measurements, whatever their kind."""
