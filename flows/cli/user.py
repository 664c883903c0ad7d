"""`dax user`: who may log in to a plant's board."""

import argparse
import getpass
import logging
import sys
from pathlib import Path

from dax_model.problem.errors import InputError
from flows.board.access import Access, Role, check_user_name


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "action", choices=("add", "list", "remove"), help="adding a known name gives it a new password"
    )
    parser.add_argument("folder", metavar="DIR", type=Path, help="the plant folder")
    parser.add_argument("name", metavar="NAME", nargs="?", help="the user")
    parser.add_argument(
        "--role",
        choices=("dispatcher", "viewer"),
        help="a viewer only looks (default: dispatcher, or the role that the user has)",
    )
    parser.add_argument(
        "--token", action="store_true", help="for a script: print a token, and ask for no password"
    )


def run(args: argparse.Namespace) -> int:
    if not args.folder.is_dir():
        raise InputError(f"{args.folder} is not a plant folder. Write `dax user {args.action} DIR NAME`.")
    access, log = Access(args.folder / "dax.duckdb"), logging.getLogger("dax")
    if args.action == "list":
        for user in access.users():
            print(user.name, user.role, "token" if user.is_script else "password", sep="\t")
    elif not args.name:
        raise InputError(f"Name the user: `dax user {args.action} {args.folder} NAME`.")
    elif args.action == "remove":
        access.remove_user(args.name)
        log.info(f"{args.name} is removed, and logged out.")
    else:
        log.info(_add(access, args.name, args.role, args.token))
    return 0


def _add(access: Access, name: str, role: Role | None, is_script: bool) -> str:
    """Gives what to say. A new password or token changes neither the role nor the kind of a known user."""
    check_user_name(name)
    known = next((user for user in access.users() if user.name == name), None)
    if known and known.is_script != is_script:
        has, remedy = ("a token", "Add --token") if known.is_script else ("a password", "Leave --token out")
        raise InputError(f"{name} has {has}. {remedy} to renew it, or remove the user first.")
    role = role or (known.role if known else "dispatcher")
    if is_script:
        print(access.add_script(name, role))
        return (
            f"It is the token of a {role}, and is not shown again. Send it as `Authorization: Bearer TOKEN`."
        )
    access.add_user(name, role, _password())
    return f"{name} may log in as a {role}."


def _password() -> str:
    """Without a terminal, it is the first line of standard input."""
    if not sys.stdin.isatty():
        return sys.stdin.readline().rstrip("\r\n")
    if (password := getpass.getpass()) != getpass.getpass("Once more: "):
        raise InputError("The two passwords differ. Nothing is changed.")
    return password
