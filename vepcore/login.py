"""The list of those who may log in, as the server's secrets give it."""

from collections.abc import Iterator, Mapping
from typing import Any

from vepcore.errors import InputError

__all__ = ["allowed_accounts", "is_allowed", "is_verified"]


def allowed_accounts(secrets: Mapping[str, Any]) -> list[str] | None:
    """The list, or None without one. A list that would be passed over, admitting all, raises."""
    if misplaced := next(_misplaced(secrets), None):
        raise InputError(
            f"secrets.toml has {misplaced}, which has no effect, so everyone would be let in. "
            "Name the list allowed, and put it at the top of the file, above [auth]."
        )
    if (allowed := secrets.get("allowed")) is None:
        return None
    if "auth" not in secrets:
        raise InputError(
            "secrets.toml has an allowed list but no [auth], so nobody would be asked to log in. "
            "Add your provider's values under [auth], or remove the list."
        )
    entries = list(allowed) if isinstance(allowed, list | tuple) else [allowed]
    if not all(isinstance(entry, str) and entry.count("@") == 1 for entry in entries):
        raise InputError(
            'Each entry of allowed in secrets.toml must be one "name@example.org" or '
            '"@example.org". Mend the list.'
        )
    return entries


def _misplaced(table: Mapping[str, Any], above: tuple[str, ...] = ()) -> Iterator[str]:
    for key, value in table.items():
        # Other apps' secrets may share the file, so only those of the login are searched widely.
        of_login = above[:1] == ("auth",) or (not above and "auth" in table)
        is_list = isinstance(value, str | list | tuple) and "@" in str(value)
        alike = key.lower() == "allowed" or (of_login and is_list and "allow" in key.lower())
        if alike and (above, key) != ((), "allowed"):
            yield f"{key} under [{'.'.join(above)}]" if above else key
        elif isinstance(value, Mapping):
            yield from _misplaced(value, (*above, key))


def is_verified(user: Mapping[str, Any]) -> bool:
    """Whether the provider vouches for the address; some say so in text."""
    claim = user.get("email_verified")
    return claim is True or (isinstance(claim, str) and claim.lower() == "true")


def is_allowed(user: Mapping[str, Any], allowed: str | list[str] | None) -> bool:
    """`allowed` lists addresses and "@domains"; None admits everyone whom the provider knows."""
    if allowed is None:
        return True
    entries = {e.strip().lower() for e in ([allowed] if isinstance(allowed, str) else allowed)}
    email = str(user.get("email") or "").lower()
    listed = bool(entries & {email, "@" + email.rpartition("@")[2]})
    return listed and "@" in email and is_verified(user)
