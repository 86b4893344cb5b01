package joinkey

// Batch returns the size of the batches into which Alice cuts so many parts of so many records,
// so that none has more than the most elements. She cuts between parts where she can, since
// Bob sends a part's entries again for each batch that has it.
func Batch(records, parts, most int) (batchRecords, batchParts int) {
	return min(records, most), min(parts, max(most/records, 1))
}
