package protocol

import "crypto/rand"

// version is that of the wire protocol, and of the prepared file.
const version = 1

const idSize = 16

func newID() []byte {
	id := make([]byte, idSize)
	rand.Read(id)
	return id
}

// hello opens a request.
type hello struct {
	Version int        `msgpack:"version"`
	ID      []byte     `msgpack:"id"`
	Query   parameters `msgpack:"query"`
	Records int        `msgpack:"records"`
	// Columns is the number of columns in the key of a list, if she knows it.
	Columns int `msgpack:"columns,omitempty"`
	// CanSeal says that if he demands a sealed query, one will follow this request.
	CanSeal bool `msgpack:"can_seal,omitempty"`
	// Marks asks for those of his version, and TermsOnly for no more than his header.
	Marks     bool `msgpack:"marks,omitempty"`
	TermsOnly bool `msgpack:"terms_only,omitempty"`
	// In a join, Parts are the positions that she asks for, from 1. For plain sets,
	// Elements is the number of her items, with any padding.
	Parts    []int `msgpack:"parts,omitempty"`
	Elements int   `msgpack:"elements,omitempty"`
	// History says that she can read lasting numbers. She asks only about those over Since.
	History bool `msgpack:"history,omitempty"`
	Since   int  `msgpack:"since,omitempty"`
	// Unless, with TermsOnly, says that she will come back unless his terms have one of these digests.
	Unless []byte `msgpack:"unless,omitempty"`
}

// accept opens a response.
type accept struct {
	Version int    `msgpack:"version"`
	ID      []byte `msgpack:"id"`
	Records int    `msgpack:"records"`
	Shard   int    `msgpack:"shard,omitempty"`
	Shards  int    `msgpack:"shards,omitempty"`
	// Total and Marks identify the edition of the collection; only a shard has a Total.
	Total int    `msgpack:"total,omitempty"`
	Marks []byte `msgpack:"marks,omitempty"`
	// Sizes and Names say what the data begins with, for each of Bob's records.
	Sizes bool `msgpack:"sizes,omitempty"`
	Names bool `msgpack:"names,omitempty"`
	// Padded says that the sizes have been rounded up.
	Padded bool `msgpack:"padded,omitempty"`
	// Noise is the ε of a noisy answer.
	Noise float64 `msgpack:"noise,omitempty"`
	// YesNo is there if he answers only yes or no.
	YesNo *yesNoTerms `msgpack:"yes_no,omitempty"`
	// Join is there in a join, where Sizes and Names say what his cards hold.
	Join *joinTerms `msgpack:"join,omitempty"`
	// Left is the number of records that her budget will allow after this query, if she has one.
	Left *int `msgpack:"left,omitempty"`
	// Bytes, for one who asks for marks, is about the size of the response, where that turns on sizes
	// that she has yet to see. She can then make sure of room before she pays.
	Bytes int64 `msgpack:"bytes,omitempty"`
	// Lasting is Left under those of his limits that never lapse, and Steady under those of an hour or more.
	Lasting *int `msgpack:"lasting,omitempty"`
	Steady  *int `msgpack:"steady,omitempty"`
	// History is there if his data starts with lasting numbers. Version is then numberedVersion,
	// so that an earlier release, given the response as a file, does not misread it.
	History *historyTerms `msgpack:"history,omitempty"`
}

const numberedVersion = 2

func (t accept) version() int {
	if t.History != nil {
		return numberedVersion
	}
	return version
}

type historyTerms struct {
	// Load and Last are those of the last of his Loads, and Records is how many he serves in all.
	Load    []byte `msgpack:"load"`
	Last    int    `msgpack:"last"`
	Loads   int    `msgpack:"loads"`
	Records int    `msgpack:"records"`
	// Version changes whenever his live numbers do. Origin is the marks of his first load.
	Version []byte `msgpack:"version"`
	Origin  []byte `msgpack:"origin,omitempty"`
	Since   int    `msgpack:"since,omitempty"`
}

type joinTerms struct {
	// Entries is the number in each part.
	Entries     int `msgpack:"entries"`
	LongestName int `msgpack:"longest_name,omitempty"`
}

type yesNoTerms struct {
	Threshold float64 `msgpack:"threshold"`
	// Rotations takes the place of the request's, and Tags is the number in each lock.
	Rotations int `msgpack:"rotations,omitempty"`
	Tags      int `msgpack:"tags"`
}
