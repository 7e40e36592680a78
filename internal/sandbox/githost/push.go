package githost

import (
	"bufio"
	"bytes"
	"cmp"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"

	"github.com/go-git/go-git/v5/plumbing/format/pktline"
	"github.com/go-git/go-git/v5/plumbing/protocol/packp/sideband"
)

const (
	zeroID           = "0000000000000000000000000000000000000000"
	pushCapabilities = "report-status delete-refs side-band-64k atomic ofs-delta object-format=sha1"
	maxUpdates       = 5000 // as many branches as GitHub advises
)

// An Update asks to move a ref from Old to New.
type Update struct {
	Ref, Old, New string
}

// A Push is a client's request to git-receive-pack, up to its pack.
type Push struct {
	Updates []Update
	Atomic  bool // all updates or none

	capabilities []string
}

// An Outcome is the server's answer to one Update. The zero Outcome accepts it.
type Outcome struct {
	Reason string // shown in brackets after "[remote rejected]"
	Detail string // shown after "remote: error:"
}

func (r *Repo) advertisePush(w io.Writer) error {
	refs := r.Refs()
	if len(refs) == 0 {
		refs["capabilities^{}"] = zeroID
	}
	var lines []string
	suffix := "\x00" + pushCapabilities
	for _, name := range slices.Sorted(maps.Keys(refs)) {
		lines = append(lines, refs[name]+" "+name+suffix+"\n")
		suffix = ""
	}
	// Else a push to an outdated fork would send all that the parent has gained.
	if r.parent != nil {
		for name, id := range r.parent.Refs() {
			if strings.HasPrefix(name, "refs/heads/") {
				lines = append(lines, id+" .have\n")
			}
		}
	}
	return writeLines(w, lines...)
}

// ReadPush reads a push's updates, and leaves body at the start of its pack.
// Before a large push, git probes with one that has no updates.
func ReadPush(body io.Reader) (*Push, error) {
	p := &Push{}
	lines := pktline.NewScanner(body)
	for lines.Scan() {
		line := strings.TrimSuffix(string(lines.Bytes()), "\n")
		if line == "" {
			p.Atomic = slices.Contains(p.capabilities, "atomic")
			return p, nil
		}
		if strings.HasPrefix(line, "shallow ") {
			continue // CheckRef finds out if history is missing
		}
		command, offered, _ := strings.Cut(line, "\x00")
		p.capabilities = append(p.capabilities, strings.Fields(offered)...)
		fields := strings.Split(command, " ")
		if len(fields) != 3 || !isID(fields[0]) || !isID(fields[1]) {
			return nil, fmt.Errorf("%.100q is not a ref update", command)
		}
		if len(p.Updates) == maxUpdates {
			return nil, fmt.Errorf("a push may update at most %d refs", maxUpdates)
		}
		p.Updates = append(p.Updates, Update{fields[2], strings.TrimPrefix(fields[0], zeroID), strings.TrimPrefix(fields[1], zeroID)})
	}
	return nil, cmp.Or(lines.Err(), io.ErrUnexpectedEOF)
}

// Receive checks and stores the objects of a pack. A push that only deletes
// sends none.
func (s *Store) Receive(ctx context.Context, pack io.Reader) error {
	const headerSize, fewObjects = 12, 100
	buffered := bufio.NewReader(pack)
	header, err := buffered.Peek(headerSize)
	if len(header) == 0 && errors.Is(err, io.EOF) {
		return nil
	} else if err != nil {
		return fmt.Errorf("read the pack: %w", err)
	}
	args := []string{"unpack-objects", "-q", "--strict"}
	switch count := binary.BigEndian.Uint32(header[8:]); {
	case count == 0:
		return nil
	case count >= fewObjects:
		args = []string{"index-pack", "--stdin", "--fix-thin", "--strict"}
	}
	cmd := git(ctx, s.Dir(), append([]string{"-c", "core.fsync=none"}, args...)...)
	cmd.Stdin = buffered
	return run(cmd)
}

// Report writes the answer to the push: an outcome for each update.
func (p *Push) Report(w io.Writer, outcomes []Outcome) error {
	if !slices.Contains(p.capabilities, "report-status") {
		return nil
	}
	lines := []string{"unpack ok\n"}
	var details, report bytes.Buffer
	for i, outcome := range outcomes {
		if outcome.Reason == "" {
			lines = append(lines, "ok "+p.Updates[i].Ref+"\n")
		} else {
			lines = append(lines, "ng "+p.Updates[i].Ref+" "+strings.ReplaceAll(outcome.Reason, "\n", " ")+"\n")
		}
		for line := range strings.Lines(outcome.Detail) {
			details.WriteString("error: " + strings.TrimSuffix(line, "\n") + "\n")
		}
	}
	if !slices.Contains(p.capabilities, "side-band-64k") {
		return writeLines(w, lines...)
	}
	if err := writeLines(&report, lines...); err != nil {
		return err
	}
	bands := sideband.NewMuxer(sideband.Sideband64k, w)
	_, errDetails := bands.WriteChannel(sideband.ProgressMessage, details.Bytes())
	_, errReport := bands.Write(report.Bytes())
	return errors.Join(errDetails, errReport, writeLines(w))
}
