"""NPR 702: a Track Work Authority, with a Signaller and a Network Controller."""
