"""Event trees and alignments."""
