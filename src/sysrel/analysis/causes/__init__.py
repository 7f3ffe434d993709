"""Why a system fails: minimal sets, importance and sensitivity."""
