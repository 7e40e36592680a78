package ethereum

import (
	"errors"
	"fmt"
	"io/fs"
	"path/filepath"
	"slices"
	"strings"

	"github.com/ethereum/go-ethereum/common"

	"github.com/gitcoin/gitcoin/anchor/internal/disk"
	"github.com/gitcoin/gitcoin/anchor/internal/fault"
	"github.com/gitcoin/gitcoin/anchor/internal/git"
	"github.com/gitcoin/gitcoin/anchor/internal/jsonobj"
)

const (
	// RecordsPath is where a work tree lists its checkpoints.
	RecordsPath = ".well-known/ethereum/checkpoints.json"
	// MaxCheckpoints is the most that are read from that file, or of one publisher.
	MaxCheckpoints = 10_000
)

// Source is a publisher at a contract: the author of one line of checkpoints.
type Source struct {
	Contract  common.Address `json:"contract"`
	Publisher common.Address `json:"publisher"`
}

// Record is one checkpoint, as the work tree lists it.
type Record struct {
	Network string `json:"network"`
	ChainID uint64 `json:"chain_id"`
	Source
	Commit git.ID      `json:"commit"`
	Root   common.Hash `json:"root"`
	Tx     common.Hash `json:"tx"`
	Block  uint64      `json:"block"`
}

// sameCheckpoint reports whether two records are about one slot of one contract.
func (r Record) sameCheckpoint(other Record) bool {
	return r.ChainID == other.ChainID && r.Source == other.Source && r.Commit == other.Commit
}

type member struct {
	name  string
	value any
}

func (r *Record) members() []member {
	return []member{
		{"network", &r.Network}, {"chain_id", &r.ChainID}, {"contract", &r.Contract}, {"publisher", &r.Publisher},
		{"commit", &r.Commit}, {"root", &r.Root}, {"tx", &r.Tx}, {"block", &r.Block},
	}
}

// Records is a work tree's list of checkpoints.
type Records struct {
	All []Record

	workTree string
	objects  []jsonobj.Object // parallel to All, with the members that we do not know
}

// ReadRecords reads the list. A work tree without the file has an empty one.
func ReadRecords(workTree string) (*Records, error) {
	list := &Records{workTree: workTree}
	path := filepath.Join(workTree, RecordsPath)
	text, err := disk.ReadText(path)
	if errors.Is(err, fs.ErrNotExist) {
		return list, nil
	}
	if err != nil {
		return nil, err
	}
	if err := list.parse(text); err != nil {
		return nil, fault.Errorf("%s: %w", path, err).Hintf("it is a JSON array of checkpoints; git may have an intact copy")
	}
	return list, nil
}

func (l *Records) parse(text []byte) error {
	var counted []struct{} // costs no memory, however long the list
	if err := jsonobj.Parse(text, &counted); err != nil {
		return err
	}
	if len(counted) > MaxCheckpoints {
		return fmt.Errorf("more than %d checkpoints, the most that can be read", MaxCheckpoints)
	}
	if err := jsonobj.Parse(text, &l.objects); err != nil {
		return err
	}
	l.All = make([]Record, len(l.objects))
	for i, object := range l.objects {
		for _, m := range l.All[i].members() {
			if err := object.Get(m.name, m.value); err != nil {
				return fmt.Errorf("entry %d: %w", i+1, err)
			}
		}
		l.All[i].Network = strings.ToLower(strings.TrimSpace(l.All[i].Network))
	}
	return nil
}

// put adds a record, or corrects one that a reorganisation of the chain moved.
func (l *Records) put(record Record) error {
	i := slices.IndexFunc(l.All, record.sameCheckpoint)
	if i >= 0 && l.All[i] == record {
		return nil
	}
	if i < 0 {
		i, l.All, l.objects = len(l.All), append(l.All, record), append(l.objects, jsonobj.Object{})
	}
	l.All[i] = record
	for _, m := range record.members() {
		if err := l.objects[i].Set(m.name, m.value); err != nil {
			return err
		}
	}
	text, err := jsonobj.Format(l.objects)
	if err != nil {
		return err
	}
	return disk.Write(l.workTree, RecordsPath, text, 0o644)
}

// Sources returns the publishers to ask on a chain, in the order of their last
// use: those that the list names and that match the non-zero fields of want, or
// want itself if it is complete.
func (l *Records) Sources(chainID uint64, want Source) []Source {
	var anyone common.Address
	if want.Contract != anyone && want.Publisher != anyone {
		return []Source{want}
	}
	var sources []Source
	for _, r := range l.All {
		matches := (want.Contract == anyone || want.Contract == r.Contract) && (want.Publisher == anyone || want.Publisher == r.Publisher)
		if r.ChainID == chainID && matches {
			sources = append(slices.DeleteFunc(sources, func(s Source) bool { return s == r.Source }), r.Source)
		}
	}
	return sources
}
