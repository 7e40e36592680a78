package contract

import (
	"crypto/sha1"
	"errors"
	"fmt"
	"math/big"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/ethereum/go-ethereum"
	"github.com/ethereum/go-ethereum/common"
	"github.com/ethereum/go-ethereum/core/types"
	"github.com/ethereum/go-ethereum/core/vm/program"
	"github.com/ethereum/go-ethereum/crypto"
	"github.com/ethereum/go-ethereum/ethclient"
	"github.com/ethereum/go-ethereum/params"
	"github.com/ethereum/go-ethereum/rpc"

	"github.com/gitcoin/gitcoin/anchor/internal/evmtest"
	"github.com/gitcoin/gitcoin/anchor/internal/faulttest"
	"github.com/gitcoin/gitcoin/anchor/internal/git"
	"github.com/gitcoin/gitcoin/anchor/internal/gittest"
)

var someRoot = common.Hash{1}

func account(name string) common.Address { return crypto.PubkeyToAddress(evmtest.Key(name).PublicKey) }

type fixture struct {
	*Contract
	t *testing.T
}

func deploy(t *testing.T, creation []byte) fixture {
	t.Helper()
	f := fixture{&Contract{client: faulttest.Must(ethclient.Dial(evmtest.Start(t).URL))}, t}
	receipt := faulttest.Must(f.send("alice", nil, creation))
	t.Logf("deploying: %d gas", receipt.GasUsed)
	f.Contract = faulttest.Must(At(t.Context(), f.client, receipt.ContractAddress))
	return f
}

func (f fixture) send(sender string, to *common.Address, data []byte) (*types.Receipt, error) {
	ctx := f.t.Context()
	if _, err := f.client.CallContract(ctx, ethereum.CallMsg{From: account(sender), To: to, Data: data}, nil); err != nil {
		return nil, Explain(err)
	}
	tx := types.MustSignNewTx(evmtest.Key(sender), types.LatestSignerForChainID(big.NewInt(1337)), &types.LegacyTx{
		Nonce: faulttest.Must(f.client.NonceAt(ctx, account(sender), nil)), GasPrice: big.NewInt(2 * params.GWei), Gas: params.MaxTxGas, To: to, Data: data,
	})
	if err := f.client.SendTransaction(ctx, tx); err != nil {
		return nil, err
	}
	receipts := faulttest.Must(f.client.BlockReceipts(ctx, rpc.BlockNumberOrHashWithNumber(rpc.LatestBlockNumber)))
	if len(receipts) != 1 || receipts[0].Status != types.ReceiptStatusSuccessful {
		return nil, errors.New("the transaction failed")
	}
	return receipts[0], nil
}

func (f fixture) checkpoint(sender string, object []byte, root common.Hash) (*types.Receipt, error) {
	return f.send(sender, &f.Address, faulttest.Must(CheckpointData(object, root)))
}

func (f fixture) now() int64 {
	return int64(faulttest.Must(f.client.HeaderByNumber(f.t.Context(), nil)).Time)
}

// object returns a commit with the given end to its committer line.
func object(date any, rest string) []byte {
	return fmt.Appendf(nil, "tree %040x\nauthor a <a> 1 +0000\ncommitter c <c> %v +0000\n%s", 0, date, rest)
}

func idOf(object []byte) git.ID {
	return sha1.Sum(fmt.Appendf(nil, "commit %d\x00%s", len(object), object))
}

// signedCommit has git embed a signature of the size of an RSA-4096 one. The
// signer is a stand-in: the contract hashes signatures, and does not check them.
func signedCommit(t *testing.T, repo *gittest.Repo) git.ID {
	signer := filepath.Join(t.TempDir(), "signer")
	script := "#!/bin/sh\ncat >/dev/null\nprintf '\\n[GNUPG:] SIG_CREATED \\n' >&2\nprintf %s '-----BEGIN PGP SIGNATURE-----\n\n" +
		"committer x <x> 1 +0000\n" + strings.Repeat(strings.Repeat("A", 64)+"\n", 12) + "-----END PGP SIGNATURE-----\n'\n"
	if err := os.WriteFile(signer, []byte(script), 0o700); err != nil {
		t.Fatal(err)
	}
	id := repo.ID("-c", "gpg.program="+signer, "commit-tree", "-S", "-m", "signed", "-p", "HEAD", "HEAD^{tree}")
	if !strings.Contains(repo.Git("cat-file", "commit", id.String()), "\ngpgsig ") {
		t.Fatal("git did not sign the commit")
	}
	return id
}

func TestIDsEqualGits(t *testing.T) {
	f, repo := deploy(t, DeployData()), gittest.New(t)
	parents := []git.ID{repo.Commit("first")}
	for i := range 50 {
		parents = append(parents, repo.Loose(fmt.Sprint(i)))
	}
	for _, c := range []struct {
		name string
		id   git.ID
	}{
		{"a publisher's first", parents[0]},
		{"plain", repo.Commit("plain")},
		{"non-ASCII", repo.Commit("tx: alice → bob 50 GTC\n\nMEMO: 谢谢 🎉")},
		{"signed", signedCommit(t, repo)},
		{"51 parents", repo.Loose("block", parents...)},
	} {
		raw := faulttest.Must(repo.Object(t.Context(), c.id))
		receipt := faulttest.Must(f.checkpoint("alice", raw, someRoot))
		t.Logf("%s: %d bytes, %d gas", c.name, len(raw), receipt.GasUsed)
		stored := faulttest.Must(f.Stored(t.Context(), account("alice"), c.id))
		event, err := f.Event(t.Context(), account("alice"), c.id, stored)
		if err != nil || stored.Root != someRoot || event.TxHash != receipt.TxHash {
			t.Fatalf("%s: under git's id the contract has %+v, %v", c.name, stored, err)
		}
		if got, want := new(big.Int).SetBytes(event.Data[32:]).String(), repo.Git("show", "-s", "--format=%ct", c.id.String()); got != want {
			t.Errorf("%s: the contract read the date %s, git %s", c.name, got, want)
		}
	}
}

// Every length over five blocks crosses each case of SHA-1's padding, and the
// lengths at which git's header gains a digit.
func TestIDsEqualCryptoSHA1(t *testing.T) {
	f, random := deploy(t, DeployData()), rand.NewChaCha8([32]byte{})
	sizes := []int{999, 1000, 9999, 10_000, MaxCommitBytes}
	for size := range 5 * 64 {
		sizes = append(sizes, size)
	}
	for _, size := range sizes {
		data := make([]byte, size)
		_, _ = random.Read(data)
		if got := faulttest.Must(f.CommitID(t.Context(), data)); got != idOf(data) {
			t.Errorf("%d bytes: got %s, want %s", size, got, idOf(data))
		}
	}
}

func TestLargestCommit(t *testing.T) {
	f := deploy(t, DeployData())
	largest := object(f.now(), "\n"+strings.Repeat("x", MaxCommitBytes))[:MaxCommitBytes]
	t.Logf("the largest: %d bytes, %d gas", len(largest), faulttest.Must(f.checkpoint("alice", largest, someRoot)).GasUsed)
	_, err := f.checkpoint("alice", append(largest, 'x'), someRoot)
	faulttest.Refused(t, err, "has 16385 bytes")
}

func TestDatesToTheSecond(t *testing.T) {
	f := deploy(t, DeployData())
	const day = int64(24 * time.Hour / time.Second)
	now := f.now() // calls run at the time of the last block
	for skew, ok := range map[int64]bool{-day - 1: false, -day: true, 0: true, day: true, day + 1: false, 1 << 62: false} {
		err := f.call(t.Context(), new([20]byte), "checkpoint", object(now+skew, "\n"), someRoot)
		if !ok {
			faulttest.Refused(t, err, "more than 24 hours")
		} else if err != nil {
			t.Errorf("%d seconds from the block: %v", skew, err)
		}
	}
}

func TestOnlyTheCommitterHeaderDates(t *testing.T) {
	f := deploy(t, DeployData())
	now := f.now()
	fresh := fmt.Sprintf("committer c <c> %d +0000\n", now)
	edit := func(from, to string) []byte { return []byte(strings.Replace(string(object(now, "\n")), from, to, 1)) }
	for _, backDated := range [][]byte{
		object(1, "\n"+fresh),
		object(1, fresh+"\n"),
		object(1, "gpgsig x\n "+fresh+"\n"),
		object(fmt.Sprint(now, " +0000 <c> 1"), "\n"),
		[]byte(strings.Replace(string(object(1, "\n")), "<a> 1", fmt.Sprint("<a> ", now), 1)),
	} {
		_, err := f.checkpoint("alice", backDated, someRoot)
		faulttest.Refused(t, err, "dated 1970-01-01T00:00:01Z")
	}
	for _, malformed := range [][]byte{
		nil, []byte(fresh), object("", "\n"), object("1x", "\n"), object(-1, "\n"), object("18446744073709551616", "\n"),
		edit("tree", "blob"), edit("\nauthor", "\nparent 0\nauthor"), edit("author a <a> 1 +0000\n", ""),
		edit("\ncommitter", "\n\ncommitter"), edit("<c>", "c"), edit(" +0000\n\n", ""), edit(" +0000\n\n", "\n"),
	} {
		_, err := f.checkpoint("alice", malformed, someRoot)
		faulttest.Refused(t, err, "cannot find the committer's date")
	}
}

func TestRepeatsAreRefusedPerPublisher(t *testing.T) {
	f := deploy(t, DeployData())
	commit, falseRoot := object(f.now(), "\n"), common.Hash{2}
	_, err := f.checkpoint("alice", commit, common.Hash{})
	faulttest.Refused(t, err, "EmptyRoot")

	faulttest.Must(f.checkpoint("bob", commit, falseRoot))
	faulttest.Must(f.checkpoint("alice", commit, someRoot))
	if _, err := f.checkpoint("alice", commit, falseRoot); !errors.Is(err, ErrRepeated) {
		t.Errorf("a repeat: %v", err)
	}
	if stored := faulttest.Must(f.Stored(t.Context(), account("alice"), idOf(commit))); stored.Root != someRoot {
		t.Errorf("alice's root is %s", stored.Root)
	}
}

func TestProofs(t *testing.T) {
	f, foreign := deploy(t, DeployData()), git.ID{0xff}
	var history []git.ID
	for size := range 9 {
		raw := object(f.now(), fmt.Sprint("\n", size))
		tip := idOf(raw)
		history = append(history, tip)
		faulttest.Must(f.checkpoint("alice", raw, Root(history)))
		includes := func(publisher string, commit git.ID, proof []common.Hash) bool {
			return faulttest.Must(f.Includes(t.Context(), account(publisher), tip, commit, proof))
		}
		for _, commit := range history {
			proof, _ := Prove(history, commit)
			if !includes("alice", commit, proof) || includes("alice", foreign, proof) || includes("bob", commit, proof) {
				t.Errorf("%d commits: the proof of %s is not accepted for it and alice alone", len(history), commit)
			}
		}
		if proof, _ := Prove(append([]git.ID{foreign}, history...), foreign); includes("alice", foreign, proof) {
			t.Errorf("%d commits: a sound proof against another root was accepted", len(history))
		}
	}
}

func TestLookAlikesAreRefused(t *testing.T) {
	// This constructor stores a checkpoint "from block 1", then leaves our code.
	commit := git.ID{1}
	perPublisher := crypto.Keccak256(common.LeftPadBytes(account("alice").Bytes(), 32), make([]byte, 32))
	slot := new(big.Int).SetBytes(crypto.Keccak256(common.RightPadBytes(commit[:], 32), perPublisher))
	f := deploy(t, program.New().
		Sstore(slot, someRoot[:]).
		Sstore(new(big.Int).Add(slot, common.Big1), new(big.Int).Lsh(common.Big1, 160)).
		ReturnViaCodeCopy(compiled().Runtime).Bytes())

	stored := faulttest.Must(f.Stored(t.Context(), account("alice"), commit))
	if stored != (Stored{Root: someRoot, BlockNumber: 1}) {
		t.Fatalf("the forgery did not take: %+v", stored)
	}
	_, err := f.Event(t.Context(), account("alice"), commit, stored)
	faulttest.Refused(t, err, "block 1 has no event")

	other := faulttest.Must(f.send("alice", nil, program.New().ReturnViaCodeCopy(append([]byte{0x5b}, compiled().Runtime...)).Bytes()))
	for _, address := range []common.Address{other.ContractAddress, account("bob")} {
		_, err = At(t.Context(), f.client, address)
		faulttest.Refused(t, err, "does not hold the Checkpoints contract")
	}
}
