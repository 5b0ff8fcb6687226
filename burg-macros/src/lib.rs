//! The procedural macro behind burg::grammar!.
