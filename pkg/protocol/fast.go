package protocol

// fastSteps is the join with a PRF from a vector OLE.
type fastSteps struct{ joinSteps }

const fastName = "fast-join"
