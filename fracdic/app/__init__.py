"""The page in the user's browser that `fracdic app` opens. It holds no mechanics, and is no public interface."""
