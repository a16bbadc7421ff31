"""Problems and results on disk. No protobuf; each format's library loads only when it is used."""
