"""Do the links hold in other samples?"""
