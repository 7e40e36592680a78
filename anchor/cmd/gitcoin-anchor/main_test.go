package main

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/btcsuite/btcd/address/v2"
	"github.com/btcsuite/btcd/chaincfg/v2"
	"github.com/btcsuite/btcd/txscript/v2"
	"github.com/btcsuite/btcd/wire/v2"
	"github.com/ethereum/go-ethereum/crypto"
	"github.com/rogpeppe/go-internal/testscript"

	"github.com/gitcoin/gitcoin/anchor/internal/btctest"
	"github.com/gitcoin/gitcoin/anchor/internal/evmtest"
	"github.com/gitcoin/gitcoin/anchor/internal/faulttest"
	"github.com/gitcoin/gitcoin/anchor/internal/gittest"
)

func TestMain(m *testing.M) { testscript.Main(m, map[string]func(){"gitcoin-anchor": main}) }

type commands = map[string]func(ts *testscript.TestScript, neg bool, args []string)

// runScript runs a user's story, with these commands and variables besides:
//
//	exits CODE ARGS...   runs gitcoin-anchor, which must exit with CODE
//	keep NAME            sets $NAME to the last command's output
func runScript(t *testing.T, name string, extra commands, env ...string) {
	t.Parallel()
	extra["exits"] = func(ts *testscript.TestScript, _ bool, args []string) {
		code, err := 0, ts.Exec("gitcoin-anchor", args[1:]...)
		if exit, ok := errors.AsType[*exec.ExitError](err); ok {
			code, err = exit.ExitCode(), nil
		}
		if ts.Check(err); strconv.Itoa(code) != args[0] {
			ts.Fatalf("exit status %d, want %s", code, args[0])
		}
	}
	extra["keep"] = func(ts *testscript.TestScript, _ bool, args []string) {
		ts.Setenv(args[0], strings.TrimSpace(ts.ReadFile("stdout")))
	}
	testscript.Run(t, testscript.Params{
		Files: []string{filepath.Join("testdata", name+".txtar")},
		Cmds:  extra,
		Setup: func(e *testscript.Env) error {
			e.Vars = append(append(e.Vars, gittest.Env...), env...)
			return nil
		},
	})
}

func TestUsage(t *testing.T) { runScript(t, "usage", commands{}, "ESC=\x1b") }

func TestOffline(t *testing.T) {
	runScript(t, "offline", commands{}, "TRAILS="+faulttest.Must(filepath.Abs("../../internal/gitmark/testdata")))
}

func TestBitcoin(t *testing.T) {
	t.Parallel()
	for name, flags := range map[string][]string{"bitcoin": {"--txindex"}, "coins": {"--txindex", "--notls"}} {
		t.Run(name, func(t *testing.T) { runOnBtcd(t, name, btctest.Start(t, flags...)) })
	}
}

func runOnBtcd(t *testing.T, name string, btcd *btctest.Node) {
	runScript(t, name, commands{
		"mine": func(*testscript.TestScript, bool, []string) { btcd.Mine(t, 1) },
		"fund": func(ts *testscript.TestScript, _ bool, args []string) { // sets $TXID
			script := faulttest.Must(txscript.PayToAddrScript(faulttest.Must(address.DecodeAddress(args[0], &chaincfg.RegressionNetParams))))
			ts.Setenv("TXID", btcd.Fund(t, wire.NewTxOut(10_000, script)).Hash.String())
		},
	}, "RPC="+btcd.RPC.URL, "LOGIN="+btcd.RPC.LoginFile, "CERT="+btcd.RPC.CertFile, "ESPLORA="+btcd.Esplora(t))
}

func TestEthereum(t *testing.T) {
	for _, name := range []string{"ethereum", "hook"} {
		t.Run(name, func(t *testing.T) {
			key, keyFile := evmtest.Key("alice"), filepath.Join(t.TempDir(), "key")
			if err := os.WriteFile(keyFile, fmt.Appendf(nil, "%x\n", crypto.FromECDSA(key)), 0o600); err != nil {
				t.Fatal(err)
			}
			runScript(t, name, commands{}, "RPC="+evmtest.Start(t).URL, "KEY="+keyFile, "ALICE="+crypto.PubkeyToAddress(key.PublicKey).Hex())
		})
	}
}
