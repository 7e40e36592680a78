package contract

import (
	"errors"
	"math"
	"time"

	"github.com/ethereum/go-ethereum/ethclient"

	"github.com/gitcoin/gitcoin/anchor/internal/fault"
)

// ErrRepeated means that the sender has checkpointed the commit before.
var ErrRepeated = errors.New("this publisher has already checkpointed the commit")

// TooLarge is the refusal of a commit of more than MaxCommitBytes.
func TooLarge(size any) error {
	return fault.Refusef("the commit has %d bytes, and the contract takes at most %d", size, MaxCommitBytes).
		Hintf("checkpoint a later commit: its root covers this one")
}

// Explain turns a revert by the contract into a refusal in plain words, and
// returns any other error as it is.
func Explain(err error) error {
	data, ok := ethclient.RevertErrorData(err)
	if !ok || len(data) < 4 {
		return err
	}
	revert, unknown := compiled().ABI.ErrorByID([4]byte(data))
	if unknown != nil {
		return err
	}
	args, malformed := revert.Inputs.Unpack(data[4:])
	if malformed != nil {
		return err
	}
	switch revert.Name {
	case "TooLarge":
		return TooLarge(args[0])
	case "Repeated":
		return fault.Refusef("%w", ErrRepeated)
	case "DateOutOfRange":
		return fault.Refusef("the commit is dated %s, more than 24 hours from the chain's %s", date(args[0]), date(args[1])).
			Hintf("checkpoint a commit made within the last day: its root covers all that came before")
	case "NotACommit":
		return fault.Refusef("the contract cannot find the committer's date in this object").Hintf("run: git fsck")
	}
	return fault.Refusef("the contract refuses: %s", revert.Name)
}

func date(arg any) string {
	seconds, ok := arg.(uint64)
	if !ok || seconds > math.MaxUint32 {
		return "after 2106"
	}
	return time.Unix(int64(seconds), 0).UTC().Format(time.RFC3339)
}
