"""The schedules that a problem admits, under the cyclic and the free policy."""
