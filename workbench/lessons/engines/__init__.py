"""The algorithms that a lesson can show, each as a generator of scenes."""
