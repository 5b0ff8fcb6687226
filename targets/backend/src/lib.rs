//! The function pipeline that burg's register-machine targets share.
