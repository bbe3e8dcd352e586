"""The methods that a sweep can train. Each public module holds one, under the module's name."""
