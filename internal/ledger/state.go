package ledger

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"iter"
	"sync"

	"github.com/gitcoin/gitcoin/internal/encoding/frame"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// Objects reads git objects.
type Objects interface {
	// Blob returns a blob's content, or wraps [object.ErrTooLarge] past limit bytes.
	Blob(id object.ID, limit int) ([]byte, error)
	// Size returns a blob's length without reading it.
	Size(id object.ID) (int64, error)
	// Stat returns what stands at a path in a tree: the zero File if nothing does.
	Stat(tree object.ID, path string) (object.File, error)
	// Names returns the names of the files and folders at the top of a tree.
	Names(tree object.ID) ([]string, error)
	// Files yields every file below a folder of a tree, as an addition.
	Files(tree object.ID, dir string) iter.Seq2[object.Change, error]
}

// History answers for main's line, up to the state's own commit.
type History interface {
	// Roots yields the Merkle root at the tip, and then at each earlier block
	// that moved coins, newest first.
	Roots() iter.Seq2[utxo.Hash, error]
	// RootAt returns the root at a commit, or false if that is not on the line.
	RootAt(commit object.ID) (utxo.Hash, bool, error)
	// Versions yields a file as each commit has it, from the tip back to genesis.
	Versions(path string) iter.Seq2[Version, error]
	// Genesis returns the first commit that holds a coin.
	Genesis() (object.ID, error)
	// HoldsSlip reports whether any block's record has the slip with this proposal id.
	HoldsSlip(id utxo.Hash) (bool, error)
}

// A Version is a file as one commit has it.
type Version struct {
	Commit object.ID
	File   object.File
}

// Registers are the small files of a ledger, which are read whole.
type Registers struct {
	Policy Policy
	// HasPolicy says that Policy comes from a file: the ledger is adopted.
	HasPolicy bool
	Keys      Keys
	Accounts  Accounts
	// KeysBroken is why pubkeys.json cannot be read, and then Keys is empty. The
	// Python tools let a typing error through, so a past without a policy file
	// may hold one. Nothing can be judged against such a state.
	KeysBroken error

	files [3]object.File // where the three came from
}

// A State is a ledger at one commit, plus any verdicts applied to it since.
// It never changes.
type State struct {
	Registers
	objects Objects
	history History
	tree    object.ID
	crowded func() (bool, error) // counts the tree's coins once for a whole block

	pending              *pending // what Apply has changed since
	newKeys, newAccounts bool     // it has changed these lists too
	treeKeys             Keys     // the keys before that
}

// Load returns the state in a tree. If near is not nil, files that it shares
// with that state are not parsed again. A file that cannot be parsed gives a
// [*BrokenError].
func Load(objects Objects, history History, tree object.ID, near *State) (*State, error) {
	s := &State{objects: objects, history: history, tree: tree}
	s.Policy, s.crowded = DefaultPolicy(), sync.OnceValues(s.passesFlatCoins)
	if near != nil && near.pending == nil && near.KeysBroken == nil {
		s.Registers = near.Registers
	}
	errPolicy := reload(s, PolicyPath, &s.files[0], &s.Policy, DefaultPolicy(), ParsePolicy)
	errKeys := reload(s, KeysPath, &s.files[1], &s.Keys, Keys{}, s.Policy.parseKeys)
	errAccounts := reload(s, AccountsPath, &s.files[2], &s.Accounts, Accounts{}, s.Policy.parseAccounts)
	s.HasPolicy, s.treeKeys = s.files[0].Exists(), s.Keys
	if _, broken := errors.AsType[*BrokenError](errKeys); broken && !s.HasPolicy {
		s.KeysBroken, errKeys = errKeys, nil
	}
	if err := errors.Join(errPolicy, errKeys, errAccounts); err != nil {
		return nil, err
	}
	return s, nil
}

func reload[T any](s *State, path string, from *object.File, value *T, absent T, parse func([]byte) (T, error)) error {
	file, err := s.objects.Stat(s.tree, path)
	if err != nil || file == *from {
		return err
	}
	if *from, *value = file, absent; file.Exists() {
		*value, err = ReadFile(s.objects, path, file, int(sizeLimit(AreaOf(path))), parse)
	}
	return err
}

// A BrokenError says that a ledger file was read, and is not what it must be.
type BrokenError struct {
	Path string
	Err  error
}

func (e *BrokenError) Error() string { return fmt.Sprintf("%s: %v", e.Path, e.Err) }

func (e *BrokenError) Unwrap() error { return e.Err }

// ReadFile reads and parses one ledger file. What is wrong with the file
// itself gives a [*BrokenError].
func ReadFile[T any](objects Objects, path string, file object.File, limit int, parse func([]byte) (T, error)) (T, error) {
	var zero T
	switch {
	case !file.Exists():
		return zero, &BrokenError{path, errors.New("it is missing")}
	case !file.Mode.IsFile():
		return zero, &BrokenError{path, errors.New("it is not a regular file")}
	}
	data, err := objects.Blob(file.ID, limit)
	if errors.Is(err, object.ErrTooLarge) {
		return zero, &BrokenError{path, fmt.Errorf("it is larger than %d bytes", limit)}
	} else if err != nil {
		return zero, err
	}
	value, err := parse(data)
	if err != nil {
		return zero, &BrokenError{path, err}
	}
	return value, nil
}

// ReadCoin reads the coin file at a path of a ledger in this format.
func (f Format) ReadCoin(objects Objects, path string, file object.File) (utxo.Coin, error) {
	return ReadFile(objects, path, file, utxo.MaxSize, func(data []byte) (utxo.Coin, error) {
		c, err := utxo.Parse(data)
		if err == nil && f.CoinPath(c.ID) != path {
			err = fmt.Errorf("a coin with the txid %s belongs at %s", c.ID, f.CoinPath(c.ID))
		}
		return c, err
	})
}

// fileAt returns what stands at a path, as the edit that would put it there.
func (s *State) fileAt(path string) (object.Edit, error) {
	if e, ok := s.pending.get(path); ok {
		return e, nil
	}
	file, err := s.objects.Stat(s.tree, path)
	return object.Edit{Path: path, File: file}, err
}

// stat is fileAt, for a path that Apply does not generate.
func (s *State) stat(path string) (object.File, error) {
	e, err := s.fileAt(path)
	return e.File, err
}

// Coin returns an unspent coin, or false if there is none with this txid.
func (s *State) Coin(id utxo.Hash) (c utxo.Coin, unspent bool, err error) {
	e, err := s.fileAt(s.Policy.Format.CoinPath(id))
	switch {
	case err != nil:
	case e.Data != nil:
		c, err = utxo.Parse(e.Data)
	case e.File.Exists():
		c, err = s.Policy.Format.ReadCoin(s.objects, e.Path, e.File)
	default:
		return utxo.Coin{}, false, nil
	}
	return c, err == nil, err
}

// LedgerID returns what binds a signature to this ledger. Until there is a
// policy file, it is derived from the genesis commit.
func (s *State) LedgerID() (string, error) {
	if s.HasPolicy {
		return s.Policy.LedgerID, nil
	}
	genesis, err := s.history.Genesis()
	if err != nil {
		return "", err
	}
	return utxo.Hash(sha256.Sum256(frame.Join("gitcoin/ledger/1", genesis.String()))).String()[:32], nil
}
