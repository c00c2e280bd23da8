"""The engine: how a step is declared, who may take it, and how it is checked and recorded."""
