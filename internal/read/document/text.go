package document

import (
	"bufio"
	"bytes"
	"errors"
	"io"

	"github.com/espresso-psi/espresso/internal/base/fault"
	"github.com/espresso-psi/espresso/internal/read/charset"
	"github.com/espresso-psi/espresso/internal/read/container"
	"github.com/espresso-psi/espresso/internal/read/markup"
)

const (
	headSize = 4 << 10
	// longHeadSize reaches past the badges at the top of a README, and a preamble's comments.
	longHeadSize  = 32 << 10
	longestColour = 64 // bytes in a terminal's code

	latexFlag = "--convert 'pandoc -f latex -t html {}'"
)

// fromText reads the formats that are made of text.
func fromText(w io.Writer, f *container.File, o Options) error {
	return decode(f, o, func(text *bufio.Reader) error {
		if o.Plain {
			_, err := text.WriteTo(w)
			return err
		}
		return fromMarkup(w, text, f.Limits.Piece, o)
	})
}

// decode passes read the text of r, as UTF-8.
func decode(r io.Reader, o Options, read func(*bufio.Reader) error) error {
	// A doubt about the encoding is moot for a file that is refused, and then converted.
	var doubts []string
	decoded, err := charset.NewReader(r, charset.Options{
		Encoding: o.Encoding, Warn: func(doubt string) { doubts = append(doubts, doubt) },
	})
	if err != nil {
		return err
	}
	err = read(bufio.NewReaderSize(decoded, longHeadSize))
	if !fault.IsUnsupported(err) {
		for _, doubt := range doubts {
			o.Warn(doubt)
		}
	}
	return err
}

func fromMarkup(w io.Writer, text *bufio.Reader, maxPiece int64, o Options) error {
	long, err := text.Peek(longHeadSize)
	if err != nil && !errors.Is(err, io.EOF) {
		return err
	}
	head := long[:min(len(long), headSize)]
	format := markup.Identify(head)
	if (format == container.Unknown || format == markup.HTML) && markup.IsBareXML(long, len(long) < longHeadSize) {
		format = markup.XML
	}
	switch {
	case format == markup.HTML && markup.IsMarkdown(long):
	case format == markup.XML:
		o.Warn("it is XML of a kind that this tool does not know, so only the text between its tags is read; " +
			"--plain reads it all")
		fallthrough
	case format == markup.HTML, format == markup.XHTML:
		return fromHTML(w, text, format, maxPiece, o)
	case format == markup.Sequences:
		return fault.WithHint(errors.New("it is FASTA or FASTQ, and any two sequences look alike as text"),
			"add --dna, or --plain to take it as text all the same")
	case format != container.Unknown:
		return format.Refusal()
	case markup.IsJSON(long):
		return fromJSON(w, text, long, o.Warn)
	case markup.IsMail(head):
		return fromMail(w, text)
	case markup.IsLaTeX(long):
		if o.RefuseLaTeX {
			return container.Format{Name: "LaTeX", Hint: "add " + latexFlag}.Refusal()
		}
		o.Advise("is LaTeX, whose commands count as text: to leave them out, add " + latexFlag)
	}
	return withoutColours(w, text)
}

// withoutColours copies text less the codes that colour a terminal, as a saved log has
// them. The "31m" of one would join the next word.
func withoutColours(w io.Writer, text *bufio.Reader) error {
	const escape = '\x1b'
	for {
		_, err := text.Peek(longestColour)
		if err != nil && !errors.Is(err, io.EOF) {
			return err
		}
		rest, _ := text.Peek(text.Buffered())
		if len(rest) == 0 {
			return nil
		}
		n := colourCode(rest[:min(len(rest), longestColour)])
		if n == 0 {
			n = len(rest)
			if next := bytes.IndexByte(rest[1:], escape); next >= 0 {
				n = 1 + next
			}
			if _, err := w.Write(rest[:n]); err != nil {
				return err
			}
		}
		_, _ = text.Discard(n)
	}
}

// colourCode returns the length of the code that text starts with, or 0.
func colourCode(text []byte) int {
	rest, ok := bytes.CutPrefix(text, []byte("\x1b["))
	rest = bytes.TrimLeft(rest, "0123456789;:")
	if !ok || len(rest) == 0 || rest[0] != 'm' && rest[0] != 'K' { // grep follows each colour with a K
		return 0
	}
	return len(text) - len(rest) + 1
}

// fromMail reads a message or a mailbox as plain text, unless some part of it is encoded.
// That may come after any length of headers, or of other messages.
func fromMail(w io.Writer, text *bufio.Reader) error {
	var mail markup.MailWatch
	for {
		line, err := text.ReadSlice('\n')
		if mail.Encodes(line) {
			return markup.MIME.Refusal()
		}
		if _, err := w.Write(line); err != nil {
			return err
		}
		if errors.Is(err, io.EOF) {
			return nil
		}
		if err != nil && !errors.Is(err, bufio.ErrBufferFull) {
			return err
		}
	}
}
