"""Random environments, after Bacaër and Khaladi 2013: exact results first, then estimates."""
