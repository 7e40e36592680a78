// SPDX-License-Identifier: MIT
pragma solidity 0.8.37;

import {SHA1} from "@ensdomains/solsha1/contracts/SHA1.sol";
import {MerkleProof} from "@openzeppelin/contracts/utils/cryptography/MerkleProof.sol";
import {Strings} from "@openzeppelin/contracts/utils/Strings.sol";

/// @title Checkpoints of git history
/// @notice Records that a publisher showed a commit within a day of the date written in it.
/// There is no owner, no upgrade and no balance. Every record is kept under its sender,
/// so nobody can take a commit from its publisher by sending it first.
contract Checkpoints {
    struct Checkpoint {
        // The publisher's claim about the commit's ancestry; any clone can recompute it.
        bytes32 root;
        // The publisher's checkpoint before this one, so that a verifier can list them all.
        bytes20 previous;
        uint64 blockNumber;
    }

    /// @notice How far, either way, a commit's date may be from the block's.
    uint256 public constant MAX_SKEW = 24 hours;

    /// @notice The largest commit, chosen so that hashing it fits in a transaction (EIP-7825).
    uint256 public constant MAX_COMMIT_BYTES = 16_384;

    // A name, a space, 40 hex digits and a line feed.
    uint256 private constant TREE_LINE = 46;
    uint256 private constant PARENT_LINE = 48;

    mapping(address publisher => mapping(bytes20 commit => Checkpoint)) public checkpoints;
    mapping(address publisher => bytes20 commit) public latest;

    event Checkpointed(address indexed publisher, bytes20 indexed commit, bytes32 root, uint64 committedAt);

    error TooLarge(uint256 size);
    error EmptyRoot();
    error NotACommit();
    error DateOutOfRange(uint64 committedAt, uint64 blockTime);
    error Repeated(bytes20 commit);

    /// @param object The commit as `git cat-file commit` prints it.
    /// @param root The Merkle root over the ids of the commit and all its ancestors.
    function checkpoint(bytes calldata object, bytes32 root) external returns (bytes20 commit) {
        if (object.length > MAX_COMMIT_BYTES) revert TooLarge(object.length);
        if (root == 0) revert EmptyRoot();

        uint64 committedAt = committerDate(object);
        if (committedAt + MAX_SKEW < block.timestamp || committedAt > block.timestamp + MAX_SKEW) {
            revert DateOutOfRange(committedAt, uint64(block.timestamp));
        }

        commit = commitId(object);
        if (checkpoints[msg.sender][commit].root != 0) revert Repeated(commit);

        checkpoints[msg.sender][commit] = Checkpoint(root, latest[msg.sender], uint64(block.number));
        latest[msg.sender] = commit;
        emit Checkpointed(msg.sender, commit, root, committedAt);
    }

    /// @notice Whether `ancestor` is under the root that `publisher` stored for `commit`.
    function includes(address publisher, bytes20 commit, bytes20 ancestor, bytes32[] calldata proof)
        external
        view
        returns (bool)
    {
        bytes32 root = checkpoints[publisher][commit].root;
        // A leaf hashes 20 bytes and a node 64, so a node cannot pose as a leaf.
        return root != 0 && MerkleProof.verifyCalldata(proof, root, keccak256(abi.encodePacked(ancestor)));
    }

    /// @notice The id that git gives a commit object.
    function commitId(bytes calldata object) public pure returns (bytes20) {
        return SHA1.sha1(abi.encodePacked("commit ", Strings.toString(object.length), hex"00", object));
    }

    /// @notice The committer's date, in seconds since 1970.
    /// @dev The headers are read in the order that git requires, so the word "committer"
    /// in a signature, a merged tag or the message is never taken for the header.
    function committerDate(bytes calldata object) public pure returns (uint64) {
        bytes calldata rest = skipIdLine(object, "tree ", TREE_LINE);
        while (startsWith(rest, "parent ")) rest = skipIdLine(rest, "parent ", PARENT_LINE);
        rest = rest[lineLength(rest, "author ") + 1:];
        return identityDate(rest[:lineLength(rest, "committer ")]);
    }

    /// @dev Reads the seconds of "NAME <EMAIL> SECONDS ZONE".
    function identityDate(bytes calldata line) private pure returns (uint64) {
        uint256 start = line.length;
        while (start > 0 && line[start - 1] != ">") start--;
        if (start == 0 || !startsWith(line[start:], " ")) revert NotACommit();

        uint256 end = ++start;
        uint256 date;
        for (; end < line.length && line[end] != " "; end++) {
            if (line[end] < "0" || line[end] > "9") revert NotACommit();
            date = date * 10 + uint8(line[end]) - uint8(bytes1("0"));
            if (date > type(uint64).max) revert NotACommit();
        }
        if (end == start || end == line.length) revert NotACommit();
        return uint64(date);
    }

    function skipIdLine(bytes calldata text, bytes memory name, uint256 length) private pure returns (bytes calldata) {
        if (!startsWith(text, name) || text.length < length || text[length - 1] != "\n") revert NotACommit();
        return text[length:];
    }

    /// @dev The length, without its line feed, of a first line that begins with `name`.
    function lineLength(bytes calldata text, bytes memory name) private pure returns (uint256) {
        if (startsWith(text, name)) {
            for (uint256 i = name.length; i < text.length; i++) {
                if (text[i] == "\n") return i;
            }
        }
        revert NotACommit();
    }

    function startsWith(bytes calldata text, bytes memory prefix) private pure returns (bool) {
        return text.length >= prefix.length && keccak256(text[:prefix.length]) == keccak256(prefix);
    }
}
