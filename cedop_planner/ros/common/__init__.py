"""What every node uses: conversions, frames, parameters and spinning."""
