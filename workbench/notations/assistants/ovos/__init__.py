"""OpenVoiceOS's and Mycroft's .intent, .entity and .voc files."""
