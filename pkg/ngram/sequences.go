package ngram

import (
	"bytes"
	"errors"
	"fmt"

	"github.com/espresso-psi/espresso/internal/base/fault"
	"github.com/espresso-psi/espresso/internal/base/setting"
)

// A part is a kind of line in FASTA or FASTQ.
type part int

const (
	between part = iota // before a FASTQ record, or before the first of either format
	remark              // a FASTA header or comment, or a FASTQ header
	bases
	plus
	quality
)

// sequences parses FASTA or FASTQ as it is written, holding no line whole. Either
// may be wrapped. A quality line can start with any character, so its end is
// found by counting.
type sequences struct {
	kmers   *kmers
	fastq   bool
	part    part
	midLine bool
	records int
	length  int // the current record's bases, less the quality scores read
}

func (s *sequences) Write(p []byte) (int, error) {
	for block := range bytes.SplitAfterSeq(p, []byte{'\r'}) {
		for line := range bytes.Lines(block) {
			n := len(line)
			ended := line[n-1] == '\n' || line[n-1] == '\r'
			if ended {
				n--
			}
			if err := s.read(line[:n]); err != nil {
				return 0, err
			}
			if ended {
				s.endLine()
			}
		}
	}
	return len(p), nil
}

// read takes a line, or a piece of one.
func (s *sequences) read(text []byte) error {
	if !s.midLine {
		for len(text) > 0 && (text[0] == ' ' || text[0] == '\t') {
			text = text[1:]
		}
		if len(text) == 0 {
			return nil
		}
		if err := s.startLine(text[0]); err != nil {
			return err
		}
	}
	switch s.part {
	case bases:
		// Joining files that lack a last line end leaves a header in mid-line.
		sequence, _, header := bytes.Cut(text, []byte{'>'})
		s.kmers.add(sequence)
		if header && !s.fastq {
			s.startRecord()
		} else if s.fastq {
			s.length += visible(text)
		}
	case quality:
		s.length -= visible(text)
		if s.length < 0 {
			return fmt.Errorf("FASTQ record %d does not have one quality score for each base", s.records)
		}
	}
	return nil
}

func visible(text []byte) int {
	return len(text) - bytes.Count(text, []byte{' '}) - bytes.Count(text, []byte{'\t'})
}

func (s *sequences) startLine(first byte) error {
	s.midLine = true
	switch {
	case s.part == quality:
	case s.part == between && first == '@':
		s.fastq = true
		s.startRecord()
	case s.fastq && s.part == between:
		return fmt.Errorf("FASTQ record %d is followed by a line that does not start with @", s.records)
	case s.fastq && first == '+':
		s.part = plus
	case s.fastq && (first == '@' || first == '>'):
		return fmt.Errorf("FASTQ record %d has no + line", s.records)
	case s.fastq:
	case first == '>':
		s.startRecord()
	case first == ';' || first == '#':
		s.part = remark
	case s.records == 0:
		return fault.Unsupported(fault.WithHint(errors.New("it is not FASTA or FASTQ, which start with > or @"),
			"for GenBank or EMBL, "+setting.Convert.String()+" 'seqret -filter'"))
	case first == '@':
		return fmt.Errorf("FASTA record %d is followed by FASTQ: give the two as separate files", s.records)
	}
	return nil
}

func (s *sequences) startRecord() {
	s.kmers.breakRun()
	s.part, s.length = remark, 0
	s.records++
}

func (s *sequences) endLine() {
	s.midLine = false
	switch {
	case s.part == remark && s.records > 0:
		s.part = bases
	case s.part == remark, s.part >= plus && s.length == 0:
		s.part = between
	case s.part == plus:
		s.part = quality
	}
}

const fewestReads = 10

// areReads tells a sequencer's output from a few sequences that are kept as FASTQ.
func (s *sequences) areReads() bool { return s.fastq && s.records >= fewestReads }

// areAssembled reports whether they are too few, or too long, to be reads.
func (s *sequences) areAssembled() bool {
	const longRead = 50_000
	return !s.fastq && (s.records < fewestReads || s.kmers.bytes > longRead*int64(s.records))
}

func (s *sequences) peak() int64 { return s.kmers.tally().peak() }

func (s *sequences) finish() (tally, error) {
	s.endLine()
	switch {
	case s.records == 0:
		return nil, errors.New("it has no sequences")
	case s.fastq && s.part != between:
		return nil, fault.Damagedf("it is cut off in FASTQ record %d", s.records)
	}
	return s.kmers.finish()
}
