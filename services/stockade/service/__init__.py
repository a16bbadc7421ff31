"""The coordinator and the workers as servers, and what connects them."""
